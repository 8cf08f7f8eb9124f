"""The one expression type, with its parser, printing, rewriting and derivatives."""
