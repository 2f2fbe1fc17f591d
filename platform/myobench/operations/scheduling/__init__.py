"""Sharing the workers among labs, and among a lab's members.

`lines` finds what waits, `rules` says whose turn it is, `turns` claims that job and keeps account,
and `forecast` plays the same rules forward to tell a waiting job its place.
"""
