"""Routes reserved in time, order of passage and dispatching, for simulated and real vehicles alike."""
