"""Perfect foresight: the nonlinear equations of all periods, solved at once."""
