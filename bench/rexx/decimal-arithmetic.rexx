/* Thirty-year loans, month by month. */
numeric digits 20
total = 0
do loan = 1 to 1500
  balance = 100000.00 + loan * 12.34
  rate = 0.0525 / 12
  do 360
    balance = balance + format(balance * rate, , 2) - 552.20
  end
  total = total + balance / 7
end
say total
