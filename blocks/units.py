"""Units that many blocks share. The default one, `%`, need not be stated."""

RATE = "pp a quarter"  # of interest and inflation
NET_RATE = f"{RATE}, net"  # the same in levels, as 0.01 and not as 1.01
GOODS = "goods"  # an amount in levels, whose responses are not log deviations
