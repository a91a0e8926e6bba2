# Attribute numbers, from Kovalerchuk and McCoy, appendix A3.
- [9, 5, 7, 11]
- [13, 14, 15, 6]
- [1, 2, 4, 21, 22]
