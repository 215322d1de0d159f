"""Learns a plant from its past reports, and tests forecasts against them."""
