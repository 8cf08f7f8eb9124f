"""Units that many blocks share. The default one, `%`, need not be stated."""

RATE = "pp a quarter"  # of interest and inflation
