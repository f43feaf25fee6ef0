function remove_folder(folder)
%REMOVE_FOLDER Delete a test's temporary folder with all that is in it.

confirm_recursive_rmdir(false, 'local');
rmdir(folder, 's');
end
