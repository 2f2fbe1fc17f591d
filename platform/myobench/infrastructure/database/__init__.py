"""Django's PostgreSQL backend, on connections that notice when the server has gone silent."""
