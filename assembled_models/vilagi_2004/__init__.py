"""Dual inflation and the real exchange rate (Világi, MNB Füzetek 2004/5)."""
