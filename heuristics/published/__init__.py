"""HDABC, DABC and ABC as Kalayci et al. (2015) describe them."""
