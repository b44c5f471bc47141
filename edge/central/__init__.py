"""The centre: collector, store, reports, API and dashboard."""
