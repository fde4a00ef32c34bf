"""The compiled game: the agents' problems in one program, its prices, and the certificate."""
