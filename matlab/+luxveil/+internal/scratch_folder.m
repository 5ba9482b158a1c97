function [folder, cleanup] = scratch_folder()
% A new folder, which lasts as long as cleanup does.
  folder = tempname();
  mkdir(folder);
  command = ['rm -rf -- ' luxveil.internal.shell_word(folder)];
  cleanup = onCleanup(@() system(command));
end
