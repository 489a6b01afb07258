"""The REST API, the pages, the command line and the supervisor of the embedded service."""
