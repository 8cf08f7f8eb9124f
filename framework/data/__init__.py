"""Users' files become dated tables, and published series become model variables."""
