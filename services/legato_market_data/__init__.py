"""Market data: takes venues' quotes, consolidates the NBBO, and publishes the public feed."""
