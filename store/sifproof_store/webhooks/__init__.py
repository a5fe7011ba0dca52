"""Webhook subscriptions and their deliveries, whose retries are due times in SQL."""
