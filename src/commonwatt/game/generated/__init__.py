"""Every rule of a large game, from the coalitions that an oracle finds, with what is proven about it."""
