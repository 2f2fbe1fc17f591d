"""From a fold's decisions to its scores."""
