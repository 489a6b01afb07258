"""The pages. Each is a shell without data, which its script fills from the API."""

from orbitswarm_service.pages.views import pages

__all__ = ["pages"]
