# The preset as it comes.
overrides: # removed
