"""A price taker's schedule under uncertain power prices, after Skalyga, Amelin, Wu and Söder."""
