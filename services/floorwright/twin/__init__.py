"""The twin: journal, state, forecast, replanner and outbox of one running plant."""
