# Table 4 of the urea paper at 10 mg N/L. For its other doses and tables, see the sets in 'nitrofmu show urea'.
format: 1
description: The urea paper's respirometer test, in which 10 mg N/L of urea is hydrolysed and nitrified.
batch: urea
