"""The loops of walks without a clock."""
