"""The settings, and the connections to the database, the Redis cache and the Celery queues."""
