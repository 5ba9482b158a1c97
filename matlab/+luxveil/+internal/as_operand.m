function path = as_operand(path)
% Keeps a path from being taken for a flag.
  if strncmp(path, '-', 1)
    path = ['./' path];
  end
end
