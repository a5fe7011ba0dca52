"""The Celery worker and the sweeper. Not a public interface."""
