#!/bin/sh
# Stores the bank's programs and sample data, and applies its flow. Running it again resets the accounts.
set -e
cd "$(dirname "$0")"

printf '// JOB BANKLIB\n// EXEC LIBR\nDEFINE LIB=BANK\nDEFINE SUBLIB=BANK.NIGHT\n/*\n/&\n' |
  opsframe submit --wait - || [ $? -le 4 ]
for file in *.cpy *.cob; do
  opsframe lib put "$file" "BANK.NIGHT.$file"
done

node sample-data.js accounts |
  opsframe dataset put - BANK.ACCOUNTS.SENT --lrecl 56 --code-page IBM-037 --copybook account.cpy --replace
node sample-data.js postings |
  opsframe dataset put - BANK.POSTINGS --lrecl 16 --code-page IBM-037 --copybook posting.cpy --replace

opsframe submit --wait install.jcl
opsframe flow apply night.yaml
