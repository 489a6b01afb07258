"""The Celery worker: claim a step, run it, commit it, announce what follows."""
