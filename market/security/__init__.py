"""Dispatch that withstands outages, with do-not-exceed bands for wind and sun, after Ji, Xiao, Liu, Xiong and Zhang."""
