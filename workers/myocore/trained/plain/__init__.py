"""Fitted estimators as plain arrays, which mean the same under any version of any library."""
