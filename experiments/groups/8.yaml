# Attribute numbers, from Kovalerchuk and McCoy, appendix A8, a biologist's groups.
- [1, 2, 3]
- [5]
- [6, 7, 8, 9]
- [10, 11, 13, 15]
- [17, 18, 19]
- [20]
- [21, 22]
