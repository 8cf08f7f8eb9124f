"""The models of Mutschler's lecture slides on solving DSGE models."""
