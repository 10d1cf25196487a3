"""See, tune and check how an intensity map becomes multileaf-collimator segments."""
