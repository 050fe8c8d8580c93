"""Will a wheel settle within its throw, and what must its motors give?"""
