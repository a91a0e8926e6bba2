# Attribute numbers, from Kovalerchuk and McCoy, appendix A9.
- [5, 9, 15]
- [19, 20, 21, 22]
