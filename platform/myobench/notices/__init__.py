"""Telling people that their own jobs have ended: in the page, and by email if they want."""
