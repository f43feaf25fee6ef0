function show_progress(done, total, label)
%SHOW_PROGRESS Announce, at once, that step DONE of TOTAL is beginning.

fprintf('[%d/%d] %s\n', done, total, label);
if exist('OCTAVE_VERSION', 'builtin')
    fflush(1);
end
end
