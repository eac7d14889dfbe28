"""Domains from outline files."""
