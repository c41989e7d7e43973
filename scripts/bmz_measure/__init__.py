"""The measurements behind scripts/benchmark and scripts/make-docs."""
