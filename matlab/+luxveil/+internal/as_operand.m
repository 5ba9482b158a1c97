function path = as_operand(path)
% Expands ~, which no shell will see, and keeps a path from being taken for a flag.
  if strcmp(path, '~') || strncmp(path, '~/', 2)
    path = [getenv('HOME') path(2:end)];
  end
  if strncmp(path, '-', 1)
    path = ['./' path];
  end
end
