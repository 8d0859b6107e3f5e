# SCAG's purposes, segments and work destinations.
preset: scag
