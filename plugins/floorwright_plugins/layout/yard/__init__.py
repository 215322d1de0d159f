"""Sizing a yard."""
