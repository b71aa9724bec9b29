% Prints the outputs of each file N.fis for each row of N.rows.
pkg load fuzzy-logic-toolkit
warning('off', 'all');
for number = 0:str2double(getenv('COUNT')) - 1
  fis = readfis(sprintf('%d.fis', number));
  for row = load(sprintf('%d.rows', number))'
    try
      % The toolkit prints advice before an error.
      evalc('outputs = evalfis(row.'', fis);');
      printf('%.17g ', outputs);
      printf('\n');
    catch
      printf('error\n');
    end
  end
end
