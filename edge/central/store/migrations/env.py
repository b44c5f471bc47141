"""Alembic runs this to migrate the connection that `Database` hands it, within that one transaction."""

from alembic import context

from edge.central.store.database import VERSION_TABLE

context.configure(context.config.attributes["connection"], version_table=VERSION_TABLE, render_as_batch=True)
context.run_migrations()
