function words = channel_words(channels, folder)
% The arguments that give the program these channels.
  if ischar(channels) || isstring(channels)
    words = {luxveil.internal.as_operand(char(channels))};
    return
  end
  parts = channels;
  if ~iscell(parts)
    parts = {parts};
  end
  arrays = struct();
  for i = 1:numel(parts)
    if ~isnumeric(parts{i}) || ~isreal(parts{i})
      error('luxveil:input', 'channels: give an array of real numbers, {hB, hE}, or the name of a file');
    end
    arrays.(sprintf('H%d', i)) = full(double(parts{i}));
  end
  file = fullfile(folder, 'channels.mat');
  save(file, '-v6', '-struct', 'arrays');
  words = {file, ['--variable=' strjoin(fieldnames(arrays)', ',')]};
end
