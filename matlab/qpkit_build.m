function qpkit_build()
%QPKIT_BUILD Compile qpkit's library and its MEX gateway for this host.
%   QPKIT_BUILD needs Rust (https://rustup.rs) and a C compiler: in MATLAB the one
%   that "mex -setup C" chooses, in Octave the one behind mkoctfile. The first
%   build downloads a few Rust crates and takes some minutes. A gateway that has
%   been used stays loaded, so restart the host after building it again.
%
%   Only Octave on Linux has been tested. From the checkout, for example:
%
%       addpath matlab; qpkit_build; qpkit_setup
%
%   See also QPKIT_SETUP.

checkout = fileparts(fileparts(mfilename('fullpath')));
if ~exist(fullfile(checkout, 'Cargo.toml'), 'file')
    error('qpkit:build', 'this copy of qpkit has no sources; install the package again');
end
cargo = find_cargo();
[uses_msvc, target] = find_compiler();
addpath(fullfile(checkout, 'matlab'));

% Relative paths pass through the compilers' shells even if the checkout's has spaces.
previous = cd(checkout);
restore = onCleanup(@() cd(previous));
library = build_library(cargo, target, uses_msvc);
build_gateway(library, uses_msvc);
rehash();

if mislocked('qpkit_mex')
    fprintf('Built the gateway. The old one is still loaded: restart, then run qpkit_setup.\n');
else
    fprintf('Built the gateway. Run qpkit_setup to use it.\n');
end
end

function yes = is_octave()
yes = exist('OCTAVE_VERSION', 'builtin') > 0;
end

function cargo = find_cargo()
% A host started from the desktop often lacks rustup's folder on its PATH.
home = getenv('HOME');
if ispc()
    home = getenv('USERPROFILE');
end
for candidate = {'cargo', ['"', fullfile(home, '.cargo', 'bin', 'cargo'), '"']}
    cargo = candidate{1};
    if isunix() && ~is_octave()
        % MATLAB's own libraries would replace the system's in cargo and the linker.
        cargo = ['env -u LD_LIBRARY_PATH -u DYLD_LIBRARY_PATH ', cargo]; %#ok<AGROW>
    end
    [status, ~] = system([cargo, ' --version 2>&1']);
    if status == 0
        return
    end
end
error('qpkit:build', 'cargo was not found. Install Rust from https://rustup.rs and try again.');
end

function [uses_msvc, target] = find_compiler()
% TARGET names the host's platform to cargo, where Rust's default may be another.
if is_octave()
    try
        [~, status] = mkoctfile('--version');
    catch
        status = 1;
    end
    if status ~= 0
        error('qpkit:build', ['mkoctfile does not work. Install Octave''s development files ', ...
                              '(octave-dev on Debian and Ubuntu, octave-devel on Fedora).']);
    end
    uses_msvc = false;
else
    compiler = mex.getCompilerConfigurations('C', 'Selected');
    if isempty(compiler)
        error('qpkit:build', 'MATLAB has no C compiler. Run "mex -setup C" to choose or get one.');
    end
    uses_msvc = strcmp(compiler(1).Manufacturer, 'Microsoft');
end

target = '';
if uses_msvc
    target = 'x86_64-pc-windows-msvc';
elseif ispc()
    target = 'x86_64-pc-windows-gnu';
elseif strcmp(mexext(), 'mexmaci64')
    target = 'x86_64-apple-darwin';
end
end

function library = build_library(cargo, target, uses_msvc)
command = [cargo, ' build --release --lib'];
hint = '';
if ~isempty(target)
    command = [command, ' --target ', target];
    hint = sprintf(' If the target is missing, run "rustup target add %s".', target);
end
fprintf('%s\n', command);
if system(command) ~= 0
    error('qpkit:build', 'cargo could not build the library: see its messages above.%s', hint);
end

folder = getenv('CARGO_TARGET_DIR');
if isempty(folder)
    folder = 'target';
end
names = {'libqpkit.a', 'qpkit.lib'};
library = fullfile(folder, target, 'release', names{1 + uses_msvc});
end

function build_gateway(library, uses_msvc)
sources = dir(fullfile('matlab', 'mex', '*.c'));
inputs = [{'-Iinclude'}, fullfile('matlab', 'mex', {sources.name}), {library}];

% What Rust's standard library needs, and flags that keep its symbols out of the host.
if ispc()
    libraries = {'-lkernel32', '-lntdll', '-luserenv', '-lws2_32', '-ldbghelp', '-lbcrypt', ...
                 '-ladvapi32'};
    linker = {};
elseif ismac()
    libraries = {};
    linker = {'-Wl,-dead_strip'};
else
    libraries = {'-ldl', '-lpthread', '-lm'};
    linker = {'-Wl,--exclude-libs,ALL', '-Wl,--gc-sections'};
end

if is_octave()
    [messages, status] = mkoctfile('--mex', '-o', 'matlab/qpkit_mex.mex', inputs{:}, ...
                                   libraries{:}, linker{:});
    if status ~= 0
        error('qpkit:build', 'mkoctfile could not build the gateway.\n%s', messages);
    end
    return
end
if uses_msvc
    flags = {'COMPFLAGS=$COMPFLAGS /std:c11'};
else
    flags = {'CFLAGS=$CFLAGS -std=c11', strjoin([{'LDFLAGS=$LDFLAGS'}, linker])};
end
mex('-largeArrayDims', '-outdir', 'matlab', '-output', 'qpkit_mex', flags{:}, inputs{:}, libraries{:});
end
