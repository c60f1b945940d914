subdir('fastbilateral')
