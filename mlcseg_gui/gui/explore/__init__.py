"""The Explore view: what other settings would cost, on this field or on many, and pins to compare with."""
