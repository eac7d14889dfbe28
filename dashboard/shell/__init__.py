"""The page around the tabs, and how a visitor gets to it."""
