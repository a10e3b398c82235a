"""Scripts that learn the tables which are compiled into the plugin."""
