"""The one reader of users' data files: meter exports, weather, prices and games."""
