"""What every step needs: errors, checks of arguments, files, workers and plug-ins."""
