"""Result tables: joins what dispatch and game found."""
