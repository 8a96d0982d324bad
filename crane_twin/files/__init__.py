"""Readers and writers. A file is checked once, here, and trusted afterwards."""
