"""Carries requests to an exchange, within deadlines and rate limits. It knows no protocol and no model."""
